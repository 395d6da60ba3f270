#!/usr/bin/env bash
# check.sh WAY SOURCE BUILD
set -euxo pipefail
way=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$source/tests/packaging/consumer" "$work"
cd "$work"

functions_in() { sed -n 's/^FFED_EXTERN PetscErrorCode \(\w*\).*/\1/p' "$1/include/ffed/ffed.h"; }

# use_from_fortran PREFIX LIBRARY_FOLDER
use_from_fortran() {
  diff <(nm -D --defined-only -j "$2/libffed_fortran.so" | sed -n 's/^\(tsffed.*[a-z]\)_*$/\1/p' | sort) \
       <(functions_in "$1" | tr A-Z a-z | sort)
  read -ra flags <<< "$(PKG_CONFIG_PATH=$2/pkgconfig pkg-config --cflags --libs ffed-fortran)"
  "$FFED_FORTRAN" "$1/share/ffed/examples/minimal/droplet.F90" "${flags[@]}" -o droplet
  ./droplet | grep 'rate: 1.9'
  # As if PETSc were installed under the same prefix.
  read -ra folders <<< "$(PKG_CONFIG_PATH=$2/pkgconfig pkg-config --cflags-only-I ffed)"
  ln -s "$(find -H "${folders[@]#-I}" -maxdepth 1 -name petsc -print -quit)" "$1/include/petsc"
  test -d "$1/include/petsc/finclude"
  cmake -S "$1/share/ffed/examples" -B copied -G 'Unix Makefiles' -DCMAKE_PREFIX_PATH="$1"
  cmake --build copied --target droplet
  copied/droplet | grep 'rate: 1.9'
  # CMake's scanner must not enter PETSc's headers, which it cannot leave in newer releases.
  [[ $(grep -c finclude copied/CMakeFiles/droplet.dir/depend.make) == 0 ]]
}

# The package must bring the library beside it, and not that of the build.
use_from_python() {
  ldd "$1/lib/python3/dist-packages/ffed/libbridge.so" | grep "libffed.* => $1/"
  PYTHONPATH=$1/lib/python3/dist-packages FFED_CACHE=$work/cache \
    "$FFED_PYTHON" "$1/share/ffed/examples/minimal/spinodal.py" | grep 'time 100: energy 136.72'
}

# Everything that an installation under the given prefix promises.
use_prefix() {
  local library
  library=$(find "$1" -name libffed.so)
  readelf -d "$library" | grep 'SONAME.*libffed\.so\.[0-9]'
  # The exports are the header's functions and the entry point for -dll_append, no more and no fewer.
  diff <(nm -D --defined-only -j "$library" | sort) \
       <({ echo PetscDLLibraryRegister_ffed; functions_in "$1"; } | sort)

  cmake -S consumer -B found -DCMAKE_PREFIX_PATH="$1"
  cmake --build found
  mpiexec -n 2 found/consumer
  PKG_CONFIG_PATH=$(dirname "$library")/pkgconfig make -C consumer
  consumer/from_c
  mpiexec -n 2 consumer/from_cxx
  "$1/bin/allen_cahn" -cells 16 -ts_max_time 1 | grep 'final time: 1$'
  if [[ -n $FFED_FORTRAN ]]; then use_from_fortran "$1" "$(dirname "$library")"; fi
  if [[ -n $FFED_PYTHON ]]; then use_from_python "$1"; fi
}

case $way in
  install)
    cmake --install "$build" --prefix "$work/prefix"
    use_prefix "$work/prefix"
    ;;
  debian)
    # A package can depend only on a PETSc that is itself a package.
    [[ -z $PETSC_DIR ]] && command -v dpkg-deb || exit 77
    cpack --config "$build/CPackConfig.cmake" -B "$work/package"
    dpkg-deb --field package/ffed_*.deb Depends | grep libpetsc
    dpkg-deb --extract package/ffed_*.deb root
    use_prefix "$work/root/usr"
    ;;
  fetch_content)
    # A repository of the working tree, so that uncommitted changes count. It is built without FFTW.
    git init -q -b main repository
    cp -r "$source"/{CMakeLists.txt,cmake,include,src} repository
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm snapshot
    cmake -S consumer -B fetched -DFFED_REPOSITORY="file://$work/repository" -DFFED_WITH_FFTW=OFF -DFFED_WERROR=ON \
          -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
    cmake --build fetched
    mpiexec -n 2 fetched/consumer
    ;;
  complex)
    # What configuring reads of a complex PETSc.
    mkdir -p complex/include complex/lib/pkgconfig
    printf '#define PETSC_USE_COMPLEX 1\n#define PETSC_USE_REAL_DOUBLE 1\n' > complex/include/petscconf.h
    for name in petsc slepc; do
      printf 'Name: %s\nDescription: mock\nVersion: 3.18.5\nCflags: -I%s\n' "$name" "$work/complex/include" \
        > "complex/lib/pkgconfig/$name.pc"
    done
    if cmake -S "$source" -B refused -DPETSC_DIR="$work/complex" -DSLEPC_DIR="$work/complex" 2> refusal; then exit 1; fi
    grep 'needs a PETSc with real' refusal
    ;;
esac
