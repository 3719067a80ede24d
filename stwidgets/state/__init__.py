"""What an Explorer's views share: settings, selection, results, and the models behind them."""
