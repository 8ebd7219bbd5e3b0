model: replay
description: A capture played back; needs no flight
source: the capture
