// RW-RACE with a store in place of the
// load: now vRC11 sees a race too.
name WW-RACE
thread {
  [x].na := 1
  [y].rlx := 1
}
thread {
  b := [y].rlx
  if b == 1 { [x].na := 42 }
}
exists b == 1

expect vrc11 undefined
expect vrc11-axioms undefined
