#pragma once

// How this process was started.

namespace streamsim {

/// Whether mpirun or srun started it.
bool under_launcher();

/// Whether a person is watching its standard output.
bool output_is_terminal();

/// MPI, from MPI_Init to MPI_Finalize.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] bool is_alone() const { return size_ == 1; }

  /// Ends every rank, for a failure that the others know nothing of.
  void abort_others(int status) const;

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace streamsim
