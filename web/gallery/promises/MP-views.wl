// A release/acquire flag hands over
// non-atomic data.
name MP-views
thread {
  [d].na := 42
  [f].rel := 1
}
thread {
  a := [f].acq
  if a == 1 { b := [d].na }
}
exists a == 1 && b != 42

expect vrc11 forbidden
expect vrc11-axioms forbidden
expect psir forbidden
