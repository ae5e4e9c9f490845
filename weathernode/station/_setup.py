"""Settings that would leave a station unable to warn, each reported as a standing fault."""

from weathernode.alerts.coverage import Coverage
from weathernode.feeds.url import DRILL, FeedUrl, parse_feed
from weathernode.geography.atlas import Atlas
from weathernode.geography.targets import retired_areas
from weathernode.runtime.faults import Faults
from weathernode.store.settings import Settings


def usable_feeds(settings: Settings, drill: bool, faults: Faults) -> list[FeedUrl]:
    urls = [DRILL] if drill else []
    unusable = []
    for text in settings.feeds:
        try:
            urls.append(parse_feed(text))
        except ValueError as error:
            unusable.append(str(error))
    causes = "; ".join(unusable)
    faults.keep_up("setup:feeds", f"A feed cannot be used: {causes}." if unusable else None)
    faults.keep_up("setup:deaf", None if urls else "No feed is chosen, so no warning can arrive.")
    return urls


def check_places(settings: Settings, atlas: Atlas, coverage: Coverage, faults: Faults) -> None:
    faults.keep_up(
        "setup:places", None if coverage.targets else "No county, zone or site is chosen."
    )
    retired = ", ".join(retired_areas(atlas, settings.areas))
    message = f"The NWS has retired {retired}. Choose your areas again."
    faults.keep_up("setup:retired", message if retired else None)
