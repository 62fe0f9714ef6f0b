"""Running HiGHS in a process where somebody else may have run it first."""

import highspy


def run_highs(highs: highspy.Highs) -> highspy.HighsModelStatus:
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # HiGHS keeps to the thread count that it first ran with on this thread; 0 accepts that one.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()
