from flowspan._cli import main

main()
