"""What is made of posts: settling, clearing, distributing, retiring, revaluing and reconciling."""
