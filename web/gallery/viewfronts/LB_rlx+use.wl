// Each loaded value is stored elsewhere
// first: can the last stores still go
// early?
name LB_rlx+use
thread {
  a := [y].rlx
  [z1].rlx := a
  [x].rlx := 1
}
thread {
  b := [x].rlx
  [z2].rlx := b
  [y].rlx := 1
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
