"""Where alarms go: sound, speech, messages, devices, printers and other desks."""
