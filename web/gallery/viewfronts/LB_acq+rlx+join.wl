// Can a store overtake the acquire load
// of a joined child thread? C11 with
// sequentialisation says yes.
name LB_acq+rlx+join
thread {
  par { a := [y].acq; [z1].rlx := a } || { skip }
  [x].rlx := 1
}
thread {
  par { b := [x].acq; [z2].rlx := b } || { skip }
  [y].rlx := 1
}
exists [z1] == 1 && [z2] == 1

expect viewfront:join forbidden
expect viewfront forbidden
