#!/usr/bin/env bash
# check.sh WAY SOURCE BUILD
set -euxo pipefail
way=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$source/tests/packaging/consumer" "$work"
cd "$work"

# Everything that an installation under the given prefix promises.
use_prefix() {
  local library
  library=$(find "$1" -name libffed.so)
  readelf -d "$library" | grep 'SONAME.*libffed\.so\.[0-9]'
  # The exports are the header's functions and the entry point for -dll_append, no more and no fewer.
  diff <(nm -D --defined-only -j "$library" | sort) \
       <({ echo PetscDLLibraryRegister_ffed; sed -n 's/^FFED_EXTERN PetscErrorCode \(\w*\).*/\1/p' "$1/include/ffed/ffed.h"; } | sort)

  cmake -S consumer -B found -DCMAKE_PREFIX_PATH="$1"
  cmake --build found
  mpiexec -n 2 found/consumer
  PKG_CONFIG_PATH=$(dirname "$library")/pkgconfig make -C consumer
  consumer/from_c
  mpiexec -n 2 consumer/from_cxx
  "$1/bin/allen_cahn" -cells 16 -ts_max_time 1 | grep 'final time: 1$'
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
