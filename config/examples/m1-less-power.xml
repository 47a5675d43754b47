<?xml version="1.0" encoding="UTF-8"?>
<MensajeModificacionDeATR xmlns="http://localhost/elegibilidad">
  <Cabecera>
    <CodigoREEEmpresaEmisora>1001</CodigoREEEmpresaEmisora>
    <CodigoREEEmpresaDestino>4321</CodigoREEEmpresaDestino>
    <CodigoDelProceso>M1</CodigoDelProceso>
    <CodigoDePaso>01</CodigoDePaso>
    <CodigoDeSolicitud>202701110001</CodigoDeSolicitud>
    <SecuencialDeSolicitud>01</SecuencialDeSolicitud>
    <FechaSolicitud>2027-01-11T09:00:00</FechaSolicitud>
    <CUPS>ES4321000000000101QQ0F</CUPS>
  </Cabecera>
  <ModificacionDeATR>
    <DatosSolicitud>
      <TipoModificacion>N</TipoModificacion>
      <IndActivacion>A</IndActivacion>
    </DatosSolicitud>
    <Contrato>
      <TipoContratoATR>01</TipoContratoATR>
      <CondicionesContractuales>
        <TarifaATR>018</TarifaATR>
        <PotenciasContratadas>
          <Potencia Periodo="1">4500</Potencia>
          <Potencia Periodo="2">4500</Potencia>
        </PotenciasContratadas>
      </CondicionesContractuales>
    </Contrato>
    <Cliente>
      <IdCliente>
        <TipoIdentificador>NI</TipoIdentificador>
        <Identificador>10000001S</Identificador>
        <TipoPersona>F</TipoPersona>
      </IdCliente>
      <Nombre>
        <NombreDePila>Núria</NombreDePila>
        <PrimerApellido>Ejemplo</PrimerApellido>
      </Nombre>
      <Telefono>
        <PrefijoPais>34</PrefijoPais>
        <Numero>600000001</Numero>
      </Telefono>
      <IndicadorTipoDireccion>S</IndicadorTipoDireccion>
    </Cliente>
  </ModificacionDeATR>
</MensajeModificacionDeATR>
