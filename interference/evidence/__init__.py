"""What a complaint rests on (§3.4): its readings, what they show, and whom they point to."""
