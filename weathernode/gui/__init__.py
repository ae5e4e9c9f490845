"""The windows. They subscribe to the station, and only draw."""
