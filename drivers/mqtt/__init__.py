"""MQTT subscriptions."""
