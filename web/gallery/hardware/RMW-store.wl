// PS2.1 keeps a store after an RMW,
// and Armv8 does not. Switch the
// fake dependency on to repair it.
name RMW-store
thread {
  a := fadd.rlx([x], 1)
  [y].rlx := 1
}
thread {
  b := [y].rlx
  c := fadd.rlx([x], b)
}
exists a == 1

expect ps2.1 forbidden
expect armv8 allowed
expect armv8:rmw-dep forbidden
