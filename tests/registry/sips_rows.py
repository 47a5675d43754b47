"""A row of each of the CNMC's supply-point files."""

from tests.registry.lists import A
from tests.support.world import HOLDER, OLD, cups

ADDRESS = {"codigoProvinciaPS": "25", "codigoPostalPS": "25620", "tipoViaPS": "CL", "viaPS": "Major", "numFincaPS": "3"}
HELD = {"idTitular": HOLDER.id, "nombreTitular": "Núria", "apellido1Titular": "Muñoz", "cnae": "9820"}
TERMS = {
    "fechaAltaSuministro": "1999-05-01",
    "fechaUltimoMovimientoContrato": "2024-02-01",
    "fechaUltimoCambioComercializador": "2025-03-01",
    "codigoTarifaATREnVigor": "018",
    "codigoTensionV": "02",
    "potenciaMaximaBIEW": "5750",
    "potenciaMaximaAPMW": "0",
    **{f"potenciasContratadasEnWP{n}": "4600" if n < 3 else "0" for n in range(1, 7)},
    "fechaUltimaLectura": "2026-12-31",
}
LIGHT_ROW = {"cups": A, **ADDRESS, "codigoMunicipioPS": "25234", **HELD, **TERMS, "codigoComercializadorVigente": OLD}
LIGHT_ROW |= {"codigoLecturaRemota": "01", "suministroEsencial": "0", "suspensionSuminstroImpago": "1"}
LIGHT_ROW |= {"aplicacionBonoSocial": "1", "valorDerechosAccesoW": "4600", "codigoPSContratable": "1"}
GAS_ROW = {"cups": cups(11), **ADDRESS, "municipioPS": "25234", **HELD, "idTipoTitular": "01"}
GAS_ROW |= {"codigoPeajeEnVigor": "R2", "caudalMaximoDiarioEnWh": "40000", "fechaUltimaInspeccion": "2025-03-12"}
GAS_ROW |= {
    "codigoResultadoInspeccion": "01",
    "codigoContador": "G7",
    "calibreContador": "G-4",
    "tipoContador": "fuelle",
}
GAS_ROW |= {"propiedadEquipoMedida": "02", "codigoTelemedida": "0", "presionMedida": "0.022"}
GAS_ROW |= {"fechaUltimoMovimientoContrato": "2024-02-01"}
LACKING = {"retailer": OLD, "essential": "0", "gas_use": "01", "last_reading_date": "2026-12-31"}
