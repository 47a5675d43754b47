"""The Spanish text of each notice to a consumer."""

from collections.abc import Iterator, Mapping

from gateway.registry import addresses
from gateway.site import Site
from processes.cases import Case
from processes.electricity.d1 import Subject
from processes.electricity.d1_m2_terms import announced
from processes.outcome import Letter, News
from processes.registry import Agent, Sector, SupplyPoint

__all__ = ()

SUBJECTS = {
    News.ACCEPTED: "Hemos aceptado su cambio de comercializadora",
    News.CANCELLED: "Su cambio de comercializadora se ha anulado",
    News.FAILED: "Su cambio de comercializadora no se va a hacer",
    News.ANNOUNCED: "Vamos a modificar el autoconsumo de su contrato",
    News.WITHDRAWN: "El cambio de su autoconsumo no se va a hacer",
    News.CONNECTED: "Su suministro de gas ya está en servicio",
}


def body(site: Site, letter: Letter, point: SupplyPoint, agents: Mapping[str, Agent]) -> str:
    case, news, settings = letter.case, letter.news, site.config.site
    is_notice = news in (News.ANNOUNCED, News.WITHDRAWN)
    code = case.other if is_notice else case.sender
    retailer = agents[code].name if code in agents else code
    energy = "gas" if case.sector is Sector.GAS else "electricidad"
    supply = f"su suministro de {energy} de {addresses.address(point.installation.address, case.sector, site.db)}"
    write = _of_self_consumption if is_notice else _of_first_day if news is News.CONNECTED else _of_switch
    said = write(case, news, f"{supply} (CUPS {point.cups})", retailer)
    name = settings.name or f"Su distribuidora (código {settings.code(case.sector)})"
    closing = f"Puede preguntarnos por este asunto con la referencia {case.number}."
    signature = "\n".join(filter(None, ("Atentamente,", name, settings.contact)))
    return "\n\n".join(("Estimado cliente:", *said, closing, signature))


def _of_switch(case: Case, news: News, supply: str, retailer: str) -> Iterator[str]:
    switch = f"el cambio a {retailer} de {supply}"
    if news is not News.ACCEPTED:
        yield f"{'Se ha anulado' if news is News.CANCELLED else 'Finalmente no se va a hacer'} {switch}."
        yield f"Si quiere saber por qué, o sigue queriendo el cambio, hable con {retailer}."
        return
    yield f"Hemos aceptado {switch}. Está previsto para el {case.planned:%d/%m/%Y}."
    if case.field_work:
        yield "Antes tendrá que acudir un técnico nuestro, y la fecha puede variar."
    yield (
        f"Si usted no ha pedido este cambio, dígaselo cuanto antes a {retailer}, a su comercializadora de "
        "siempre o a nosotros: tiene derecho a que se deshaga."
    )


def _of_self_consumption(case: Case, news: News, supply: str, retailer: str) -> Iterator[str]:
    unit = announced(case).unit
    assert unit, "a D1 on self-consumption names one"
    if news is News.WITHDRAWN:
        yield f"No se va a hacer el cambio del autoconsumo {unit.cau} que le anunciamos para {supply}."
        return
    yield f"Vamos a modificar el contrato de acceso de {supply}, a partir del {case.planned:%d/%m/%Y}."
    watts = sum(generator.power_w for generator in unit.generators)
    facts = [f"Motivo: {Subject(case.request.kind).text.es.lower()}.", f"Código de autoconsumo (CAU): {unit.cau}."]
    yield "\n".join([*facts, *([f"Potencia de generación: {watts} W."] if watts else [])])
    yield (
        "Si no está conforme, tiene diez días desde que reciba este aviso para decírnoslo, directamente o a través "
        f"de {retailer}. Si no lo hace, entenderemos que lo acepta (Real Decreto 244/2019, artículo 8.1)."
    )


def _of_first_day(case: Case, news: News, supply: str, retailer: str) -> Iterator[str]:
    yield f"Le comunicamos que {supply} está en servicio, con {retailer}, desde el {case.effective:%d/%m/%Y}."
    yield f"Si usted no lo ha contratado, dígaselo cuanto antes a {retailer} o a nosotros."
