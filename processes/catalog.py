"""Every process that the gateway runs, by name."""

from collections.abc import Mapping

from processes.electricity import a3, b1, b2, c1, d1, e1, e2, m1, m2, r1, t1, w1
from processes.electricity.cut_check import ElectricityCutCheck
from processes.gas import a1_03, a1_04, a1_05, a1_38, a1_41, a1_42, a1_43, a1_44, a1_46, a1_48, a1_49, a1_51, a13_50
from processes.gas.cut_check import GasCutCheck
from processes.registry import Sector
from processes.roles import Procedure

CATALOG: Mapping[str, Procedure] = {
    process.name: process
    for process in (
        m1.ContractChange(),
        c1.PlainSwitch(),
        c1.SwitchWithChanges(),
        b1.TerminationOrSuspension(),
        t1.TransferToCor(),
        e2.Reposicion(),
        a3.NewElectricitySupply(),
        e1.Desistimiento(),
        w1.CustomerReading(),
        b2.OwnTermination(),
        d1.Announcement(),
        m2.OwnChange(),
        r1.ElectricityComplaint(),
        a1_41.PlainSwitch(),
        a1_41.SwitchWithChanges(),
        a1_03.Cancelling(),
        a1_04.GasTermination(),
        a1_44.SuspensionOrReopening(),
        a1_49.Withdrawal(),
        a13_50.TransferToCur(),
        a1_05.GasContractChange(),
        a1_38.NewGasSupply(),
        a1_42.SwitchWithProducts(),
        a1_43.AddedProducts(),
        a1_51.GasReposicion(),
        a1_48.GasComplaint(),
        a1_46.CancellingComplaintOrJob(),
    )
}
# All that a case can be of: the CNMC's processes, and the gateway's own cut checks, which have no messages to read.
CHECKS: Mapping[str, Procedure] = {check.name: check for check in (ElectricityCutCheck(), GasCutCheck())}
PROCEDURES: Mapping[str, Procedure] = {**CATALOG, **CHECKS}
# By the two digits that a gas heading carries.
GAS_PROCESSES = {name[-2:]: name for name, process in CATALOG.items() if process.sector is Sector.GAS}
COMPLAINTS = tuple(name for name, process in CATALOG.items() if process.is_complaint)
# What a site runs unless it says otherwise: another system may be answering the later ones.
FIRST = ("M1", "C1", "C2", "B1", "T1", "E2", "A1_02", "A1_41", "A1_03", "A1_04", "A1_44", "A1_49", "A13_50")
