"""Local storm reports."""

from tests.support.products import T0, decode, minutes


def test_storm_reports():
    lines = (
        "0430 PM     Hail             1 NNE Ames              42.04N 93.61W\n"
        "05/04/2026  E1.75 INCH       Story              IA   Trained Spotter\n\n"
        "            Cars\n            dented.\n"
    )
    text = f"NWUS53 KDMX 042210\nLSRDMX\n\nReport\n510 PM CDT Mon May 4 2026\n\n{lines}"
    (report,) = decode(text).reports
    assert (report.time, report.event, report.place) == (T0 - minutes(40), "Hail", "1 NNE Ames")
    assert (report.magnitude, report.unit, report.qualifier) == (1.75, "INCH", "estimated")
    assert (report.point, report.county, report.state) == ((-93.61, 42.04), "Story", "IA")
    assert (report.source, report.remarks) == ("Trained Spotter", "Cars dented.")
