"""WeatherNode: alarms and a warning map from the EMWIN broadcast."""

__version__ = "1.1.0"
