// LDRF-PF-Fail after all the rewrites,
// RMW-store reordering among them: plain
// interleaving gives 37.
name LDRF-PF-Fail-optimised
thread {
  [y].rlx := 0
  c := [l].rlx
  if c == 1 {
    a := [y].rlx
    if a != 0 { b := cas.srlx([x], 0, 37) }
  } else {
    a := 0
  }
}
thread {
  [y].rlx := 1
  [l].rlx := 1
  d := cas.rlx([x], 0, 1)
}
exists d == 37

expect sc allowed
