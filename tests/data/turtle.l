{ Entries that use every command of Fractint's turtle, and the oddities of real files. }

Fold { ; a rule that erases F
  Angle 4
  Axiom FX
  X=X+FY
  Y=FX-Y
  F=
}

Two&Headings {
  angle=7
  axiom +X
  X=F+[\33.3D@.8X]/12.5M|!Y   ; a { in a comment
  X=-D
  Y=\q200DG-[|F@iq2X]\
  D=D/20D
}

SecondOnly {
  Angle 5
  Axiom /18D
  d=@qi3d\30m+!d@q3/30[c9<2d]
}

Broken {
  Angle 4
  Axiom F
  F=F+ F
}

Crowd { ; more parts than there are letters
  Angle 36
  Axiom C1A(1)
  A=F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+F+>3.@1.1.5A
}
