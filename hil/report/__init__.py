"""What the surveyor reads: the protocol and the exports, made from a record alone."""
