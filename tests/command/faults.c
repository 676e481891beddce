// Preloaded into the command, this makes the machine misbehave as the environment says.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name, ...) ((int (*)(__VA_ARGS__))dlsym(RTLD_NEXT, name))

// SYNC_ERRNO: every sync fails with this.
int fdatasync(int file) {
  const char *code = getenv("SYNC_ERRNO");
  if (!code) return REAL("fdatasync", int)(file);
  errno = atoi(code);
  return -1;
}

// While a file NAME.locked exists, NAME cannot be replaced, as on Windows when it is open.
int rename(const char *from, const char *to) {
  char lock[4200];
  snprintf(lock, sizeof lock, "%s.locked", to);
  if (access(lock, F_OK) != 0) return REAL("rename", const char *, const char *)(from, to);
  errno = EACCES;
  return -1;
}

// CGROUP_ROOT: the control groups are read from under this folder.
int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  char moved[4200];
  const char *root = getenv("CGROUP_ROOT");
  if (root && path[0] == '/' && strstr(path, "/cgroup")) {
    snprintf(moved, sizeof moved, "%s%s", root, path);
    path = moved;
  }
  return REAL("open64", const char *, int, ...)(path, flags, mode);
}
