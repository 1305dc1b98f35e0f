// A non-atomic load of a store that the
// thread has already seen: a race in
// RC11, none in vRC11.
name COH-RACE
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  if a == 1 { b := [x].na }
}
exists a == 1 && b != 1

expect vrc11 forbidden
expect vrc11-axioms forbidden
expect psir forbidden
expect rc11 undefined
