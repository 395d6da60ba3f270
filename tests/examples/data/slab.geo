// A 20 x 16 x 8 slab, periodic in x and y, whose cells are all in two groups. Made by Gmsh 4.8 with:
//   gmsh -3 slab.geo -format msh22 -bin -o slab_22_binary.msh
//   gmsh -3 slab.geo -format msh40 -o slab_40.msh
//   gmsh -3 slab.geo -format msh41 -bin -save_parametric -order 2 -o slab_41_binary_order2.msh
// checkpoint_v1_slab.bin is the start on the first of them, in the checkpoint's format 1.
Point(1) = {0, 0, 0, 20};
Extrude{20, 0, 0}{Point{1};}
Extrude{0, 16, 0}{Curve{1};}
sides[] = Extrude{0, 0, 8}{Surface{5};};
Transfinite Curve{:} = 2;
Transfinite Curve{1:4, 7:10} = 4;
Periodic Surface{sides[3]} = {sides[5]} Translate{20, 0, 0};
Periodic Surface{sides[4]} = {sides[2]} Translate{0, 16, 0};
Physical Volume("all") = {1};
Physical Volume("again") = {1};
