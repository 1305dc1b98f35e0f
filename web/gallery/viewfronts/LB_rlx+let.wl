// Each loaded value feeds a sum first:
// can the stores still go early?
name LB_rlx+let
thread {
  a := [y].rlx
  a1 := a + 1
  [x].rlx := 1
}
thread {
  b := [x].rlx
  b1 := b + 1
  [y].rlx := 1
}
exists a == 1 && a1 == 2 && b == 1 && b1 == 2

expect viewfront allowed
expect viewfront:no-postpone forbidden
