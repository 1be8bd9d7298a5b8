// Preloaded, this makes every lock on a file in MOCK_FOLDER fail with ENOSYS, as on Lustre mounted
// without flock. Other files keep their locks, as a node's /tmp would.
//
//   MOCK_NFS=1          the folder also claims to be on NFS
//   MOCK_ONLY_WAITS=1   only locks that wait fail, which are those that guard data
//   MOCK_FULL=1         once a lock has been refused to fcntl, the disk is full for HDF5

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static bool fcntl_refused = false;

static bool in_folder(const char* path) {
  const char* folder = getenv("MOCK_FOLDER");
  char whole[PATH_MAX];
  return realpath(path, whole) != NULL && strncmp(whole, folder, strlen(folder)) == 0;
}

static bool lock_fails(int file, bool waits) {
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  if (!in_folder(path) || (getenv("MOCK_ONLY_WAITS") != NULL && !waits)) return false;
  errno = ENOSYS;
  return true;
}

int flock(int file, int operation) {
  return lock_fails(file, (operation & LOCK_NB) == 0) ? -1 : REAL(flock)(file, operation);
}

int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  const bool waits = command == F_SETLKW || command == F_OFD_SETLKW;
  const bool locks = waits || command == F_SETLK || command == F_OFD_SETLK || command == F_GETLK ||
                     command == F_OFD_GETLK;
  if (!locks || !lock_fails(file, waits)) return REAL(fcntl)(file, command, argument);
  fcntl_refused = true;
  return -1;
}

int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

int statfs(const char* path, struct statfs* facts) {
  const int result = REAL(statfs)(path, facts);
  if (result == 0 && getenv("MOCK_NFS") != NULL && in_folder(path)) facts->f_type = NFS_SUPER_MAGIC;
  return result;
}

ssize_t pwrite(int file, const void* bytes, size_t count, off_t offset) {
  // HDF5 marks the head of a file as it opens it, and that must succeed.
  if (!fcntl_refused || offset == 0 || getenv("MOCK_FULL") == NULL)
    return REAL(pwrite)(file, bytes, count, offset);
  errno = ENOSPC;
  return -1;
}

ssize_t pwrite64(int file, const void* bytes, size_t count, off64_t offset)
    __attribute__((alias("pwrite")));
