"""An installation's certificate, as a request carries it."""

from tests.support.world import NEWCOMER


def cie(watts, expires="2030-01-01"):
    paper = {"CodigoCie": "CIE-77", "PotenciaInstBT": watts, "FechaEmisionCie": "2026-12-01"}
    paper |= {"FechaCaducidadCie": expires, "NifInstalador": NEWCOMER.id, "TensionSuministroCIE": "02"}
    papers = {f"CIEPapel/{name}": value for name, value in (paper | {"TipoSuministro": "VI"}).items()}
    return {f"DocTecnica/DatosCie/{path}": value for path, value in (papers | {"ValidezCIE": "ES"}).items()}
