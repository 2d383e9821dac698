"""Jobs from their arrival to their end: the state folder, the queue, and the loop that prints."""
