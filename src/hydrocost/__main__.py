from hydrocost.cli.main import main

main()
