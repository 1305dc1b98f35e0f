// Can a release store overtake the load
// of a child thread that has been
// joined?
name LB_rel+rlx+join
thread {
  par { a := [y].rlx; [z1].rlx := a } || { skip }
  [x].rel := 1
}
thread {
  par { b := [x].rlx; [z2].rlx := b } || { skip }
  [y].rel := 1
}
exists [z1] == 1 && [z2] == 1

expect viewfront:join allowed
expect viewfront forbidden
