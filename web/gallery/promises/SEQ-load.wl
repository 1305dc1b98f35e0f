// SEQ accepts hoisting a load out of its
// branch.
name SEQ-load
thread {
  c := [f].rlx
  if c { a := [x].na }
}
exists a == 0

expect psir allowed
