from flowspan._cli.main import main

main()
