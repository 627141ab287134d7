# Half speed from 1 on, and a quarter from 2 until the next round.
1 0.5
2 0.25
LOOPAFTER 1
