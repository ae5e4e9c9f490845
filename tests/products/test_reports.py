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


def read_report(clock="0430 PM", date="05/04/2026", size="", rest="Story              IA   Public"):
    product = decode(
        "NWUS53 KDMX 042210\nLSRDMX\n\nReport\n510 PM CDT Mon May 4 2026\n\n"
        f"{clock:<12}Tornado          1 NNE Ames              42.04N 93.61W\n"
        f"{date}  {size:<17}{rest}\n"
    )
    return next(iter(product.reports), None), product.problems


def test_a_report_timed_in_utc_with_a_tornados_rating():
    report, _ = read_report(clock="2130 UTC", size="EF2")
    assert (report.time, report.magnitude, report.unit) == (T0 - minutes(40), 2, "EF")


def test_a_report_with_no_state_is_read_by_column():
    report, _ = read_report(rest="Story                   Public")
    assert (report.county, report.state, report.source) == ("Story", "", "Public")


def test_a_report_with_an_impossible_date_keeps_its_place():
    report, problems = read_report(date="02/30/2026")
    assert (report.time, report.point) == (None, (-93.61, 42.04))
    assert problems == ("a storm report has an impossible time (02/30/2026)",)


def test_a_report_that_cannot_be_read_is_counted():
    assert read_report(clock="teatime") == (None, ("1 storm reports could not be read",))
