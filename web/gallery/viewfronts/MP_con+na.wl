// Does a consume load publish the cell
// that its result points to?
name MP_con+na
init p = null
thread {
  [d].na := 5
  [p].rel := &d
}
thread {
  q := [p].con
  if q != null { a := [*q].na }
}
exists q != null && a == 0

expect viewfront forbidden
expect viewfront:no-consume undefined
