"""The Explorer: it makes views, lays them out, and saves what they show."""
