// The source of disc.msh: gmsh -2 disc.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 12};
Mesh.MeshSizeMin = 3;
Mesh.MeshSizeMax = 3;
