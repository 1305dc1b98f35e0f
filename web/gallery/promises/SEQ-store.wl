// SEQ rejects moving a non-atomic store
// past a later relaxed one.
name SEQ-store
thread {
  [x].na := 1
  [y].rlx := 1
}
exists [x] == 1

expect psir allowed
