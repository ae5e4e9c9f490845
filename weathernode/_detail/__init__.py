"""Local detail that the user has fetched or loaded: roads, population, river gauges and tiles."""

from weathernode._detail.gauges import Gauge
from weathernode._detail.holdings import Detail

__all__ = ["Detail", "Gauge"]
