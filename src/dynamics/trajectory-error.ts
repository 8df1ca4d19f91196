/** Where a trajectory is furthest from what its system asks. */
export interface TrajectoryError {
  /** As a share of the range of the quantities concerned, as `tolerance` is. */
  readonly error: number;
  readonly time: number;
  /** What is wrong, where and by how much. */
  readonly message: string;
}
