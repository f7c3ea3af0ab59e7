"""Which berth, heading and hour meet the least current?"""
