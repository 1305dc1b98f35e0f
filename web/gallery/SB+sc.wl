// With sc accesses, one of the two
// stores comes first for everybody.
name SB+sc
thread {
  [x].sc := 1
  a := [y].sc
}
thread {
  [y].sc := 1
  b := [x].sc
}
exists a == 0 && b == 0

expect rc11 forbidden
expect rc11-ex86 forbidden
expect ex86 forbidden
expect ex86:nt forbidden
expect ra allowed
