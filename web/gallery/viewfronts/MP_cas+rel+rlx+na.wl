// The lock is taken with a relaxed CAS:
// does the winner race with the first
// owner?
name MP_cas+rel+rlx+na
init f = 1
thread {
  [d].na := 5
  [f].rel := 0
}
thread {
  a := cas.rlx.rlx([f], 0, 1)
  if a == 0 { [d].rlx := 6 }
}
thread {
  b := cas.rlx.rlx([f], 0, 1)
  if b == 0 { [d].rlx := 7 }
}
exists a == 0 && b == 0

expect viewfront undefined
expect viewfront:no-na forbidden
