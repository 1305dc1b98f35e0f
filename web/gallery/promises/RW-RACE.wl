// An unsynchronised store that can only
// run after the load: a race in RC11,
// none in vRC11.
name RW-RACE
thread {
  a := [x].na
  [y].rlx := 1
}
thread {
  b := [y].rlx
  if b == 1 { [x].na := 42 }
}
exists a != 0

expect vrc11 forbidden
expect vrc11-axioms forbidden
expect psir forbidden
expect rc11 undefined
