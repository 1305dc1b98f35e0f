// The reservation that lets y be
// promised also keeps the other
// increment out of that place.
name RMW-W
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
