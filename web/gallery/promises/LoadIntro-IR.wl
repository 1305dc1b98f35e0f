// In the IR the same load only gives
// undef, so a compiler may add it.
name LoadIntro-IR
thread {
  [x].na := 1
}
thread {
  unused := [x].na
  a := [y].rlx
}
observe unused
exists a == 1

expect psir forbidden
