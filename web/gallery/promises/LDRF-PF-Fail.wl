// Reading 37 needs the store to l to
// overtake the CAS before it, which
// PS2.1 does not allow.
name LDRF-PF-Fail
thread {
  [y].rlx := 0
  a := [y].rlx
  if a != 0 {
    b := cas.rlx([x], 0, 42)
    if b == 0 {
      c := [l].rlx
      if c == 1 { [x].srlx := 37 }
    }
  }
}
thread {
  [y].rlx := 1
  d := cas.rlx([x], 0, 1)
  if d != 42 { [l].rlx := 1 }
}
exists d == 37

expect ps2.1 forbidden
