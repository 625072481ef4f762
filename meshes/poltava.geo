// The published case's pipe: 30 m in 120 elements. To mesh it:  gmsh -1 poltava.geo
Point(1) = {0, 0, 0};
Point(2) = {30, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 121;
Physical Curve("pipe") = {1};
