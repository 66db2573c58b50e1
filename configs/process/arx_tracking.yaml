name: arx_tracking
