// The load now runs on both paths.
name SEQ-load-hoisted
thread {
  c := [f].rlx
  early := [x].na
  if c { a := early }
}
exists a == 0

expect psir allowed
