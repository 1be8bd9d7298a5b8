// Preloaded, this is a library that changes the processor's floating-point mode as it loads.
//
//   MOCK_STUCK=1   the mode cannot be changed back

#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <stdlib.h>

__attribute__((constructor)) static void round_upward(void) { fesetround(FE_UPWARD); }

int fesetenv(const fenv_t* mode) {
  if (getenv("MOCK_STUCK") != NULL) return -1;
  return ((__typeof__(&fesetenv))dlsym(RTLD_NEXT, "fesetenv"))(mode);
}
