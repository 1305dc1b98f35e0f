// Can the second thread win the
// increment of w? The earlier promising
// models let it; PS2.1 does not.
name LDRF-Fail-PS
thread {
  a := [x].rlx
  if a == 1 {
    r := fadd.rlx([w], 1)
    [y].rlx := 1
    [z].rlx := 1
  }
}
thread {
  b := [z].rlx
  if b == 0 {
    [x].rlx := 1
  } else {
    c := fadd.rlx([w], 1)
    if c == 0 {
      d := [y].rlx
      [x].rlx := d
    } else {
      [x].rlx := 1
    }
  }
}
exists b != 0 && c == 0

expect ps2.1 forbidden
