// LDRF-Fail-PS after the rewrites,
// keeping only the branch that the
// witness takes.
name LDRF-Fail-PS-optimised
thread {
  a := [x].rlx
  if a == 1 {
    [y].rlx := 1
    [z].rlx := 1
    r := fadd.rlx([w], 1)
  }
}
thread {
  e := [z].rlx
  if e == 0 {
    [x].rlx := 1
    f := [y].rlx
    if f == 1 {
      b := [z].rlx
      if b != 0 { c := fadd.rlx([w], 1) }
    }
  }
}
exists b != 0 && c == 0

expect ps2.1:pf=y allowed
