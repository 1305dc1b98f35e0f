// Can two increments both start from the
// initial value?
name Upd
thread {
  a := fadd.rlx([x], 1)
}
thread {
  b := fadd.rlx([x], 1)
}
exists a == 0 && b == 0

expect ps2.1 forbidden
